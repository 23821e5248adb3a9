Log := []
Steps.Return.(Name).{
    Log.Add.(Name.Join." 1")
    Log.Add.(Name.Join.Suffix)
    Log.Add.(Name.Join." 3")
}
Steps."a"
Log.Emit
Suffix := " 2"
Log.Emit
// Where the value is used there are no holes.
Whole.Return.{ "once".Emit. Log.Add."undone". Later }
Result := Whole.Eval
Log.Length.Emit
Later := 4
[Result, Log.Length].Emit
// A While body never parks line by line.
N := 0
N.Lt.2.While.{ N = N.Add.1. Pace.Emit }
N.Emit
Pace := "step"
// A line that sets a Local holds back its loop.
[1, 2].Cycle.{ "turn".Emit. Item.Mul.Scale.As.Local.Scaled. Scaled.Emit }
Scale := 10
Rows := [(A = 1), (B = 2)]
Rows.Cycle.{ Item.A.Emit }
Rows.1.A = "filled"
Structure Show @ 2.1 { Show := {Subject.C.Emit} }
Rows.Cycle.Show
Rows.0.C = "first only"
6.Mul.7. That.Add.Offset.Emit
"something else"
Offset := 1
Queue := []
Queue.First.Emit
Queue.Add."arrived"
