Ring := [1]
Ring.Add.Ring
Twin := Ring.DeepCopy
[Ring, Twin.Eq.Ring, Twin.1.Identical.Twin, Twin.Identical.Ring].Emit
Knot := (Name = "k")
Knot.Me = Knot
Knot.Emit
Nest := []
20000.Times.{ Nest = [Nest] }
[Nest.Eq.(Nest.DeepCopy), Nest.To.Text.Length].Emit
Nest = Null
Depth.Return.(N).{ N.Eq.0.Then.0.Else.1.Add.(Depth.(N.Sub.1)) }
Depth.9000.Emit
Even.Return.(N).{ N.Eq.0.Then.True.Else.Odd.(N.Sub.1) }
Odd.Return.(N).{ N.Eq.0.Then.False.Else.Even.(N.Sub.1) }
Even.50001.Emit
Fall.Return.(N).{ N.Eq.0.Then.Context.Call_Stack.Emit.Else.Fall.(N.Sub.1) }
Fall.30000
