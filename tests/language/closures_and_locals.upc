Counter.Return.(Start).{
    Start.As.Local.Now
    { Now = Now.Add.1 }
}
Tick := Counter.10
Tock := Counter.0
[Tick, Tick, Tock].Emit
Peek.Return.{ Hidden.Try."unseen" }
Caller.Return.(Hidden).{ Peek }
Caller.1.Emit
Outer.Return.{
    Inner.Return.{ Late }
    5.As.Local.Late
    Inner
}
Outer.Emit
Setter.Return.(X).{ X := 2. Made := 3. X }
[Setter.1, Made, X.Try].Emit
Box := (Width = 2)
Box.With.{ Width = 5. Height = 6 }
[Box, Height].Emit
Undoing.Return.{
    1.As.Local.Kept
    { Kept = 2. Nowhere }.Try
    Kept
}
Undoing.Emit
Twice_Over.Return.(F, V).{ F.(F.(V)) }
Inc.Return.(N).{ N.Add.1 }
Twice_Over.(-> Inc, 5).Emit
Span.Return.(From = 0, To = From.Add.10).{ [From, To] }
[Span, Span.3, Span.(To = 1)].Emit
Inc : Doc = "adds one"
[Inc.Doc, Inc.1].Emit
Inc.(1, 2)
