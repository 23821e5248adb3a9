Structure Map @ 1.1 { Map : Pins = [] }
Inner := Map.New.(Scale = 2)
Outer := Map.New.(Inset = Inner, Key = (Red = [1]))
Inner.Back = Outer
Outer.Freeze
Refused.Return.(Change).{ Change.Try.{ Stall.Reason } }
Refused.({ Inner.Scale = 3 }).Emit
Refused.({ Outer.Key.Red.Add.2 }).Emit
Refused.({ Outer.Key.Red.0 = 2 }).Emit
Refused.({ Outer.Key.Blue = 2 }).Emit
Refused.({ Outer.Pins.Remove.1 }).Emit
Refused.({ Outer.Inset.Delete }).Emit
Refused.({ Inner.Delete }).Emit
Refused.({ Inner.As.Outer.Child }).Emit
Thawed := Outer.DeepCopy
Thawed.Key.Red.Add.2
[Thawed.Key, Outer.Key, Outer.Inset.Scale].Emit
Loose := [1]
{ Loose.Freeze. 1.Div.0 }.Try
Loose.Add.2.Emit
[5.Freeze, Null.Type, Outer.Type, (A = 1).Type, Map.Type, True.Type].Emit

[" 12 ".To.Number, "1e3".To.Number, True.To.Number, "x".To.Number.Try, "".To.Number.Try, Null.To.Number.Try].Emit
[[1, "a"].To.Text, Null.To.Text, "".To.Boolean, [0].To.Boolean, "ab".To.List, Null.To.List, 3.To.List].Emit
[False.To.Text.To.Boolean, "no".To.Boolean].Emit
"Made := 4. Made.Add.1".Eval.Emit
["1.Add.(".Eval.Try."bad", "1 } { 2".Eval.Try."bad", "".Eval, "7 // note".Eval].Emit
Pad.Return.(Word : Text | Number, Times_Over : Number = 2).{ Word.To.Text.Length.Mul.Times_Over }
[Pad.Apply.["abc"], Pad.Apply.[12, 5], Pad.Apply.[].Try."few", Pad.Apply.[1, 2, 3].Try."many"].Emit
Pad.([1]).Try.{ Stall.Reason }.Emit
1.Assert."fine".Emit
[].Assert."the List is empty"
