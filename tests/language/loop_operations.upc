Structure Tool @ 1.1 { Tool : Uses = 0 }
Structure Use @ 2.1 { Use := {Subject.Uses.Add.1.Into.Subject.Uses} }
Saw := Tool.New.(Name = "saw", Times = [7, 9])
Awl := Tool.New.(Name = "awl")
Kit := [Saw, Awl]
Kit.Cycle.Name.Cycle.Upper.Join."+".Emit
Kit.Cycle.Use
3.Times.Saw.Use
Kit.Cycle.Uses.Emit
[1, 2].Cycle.Add.10.Emit
[1, 2].Cycle.Mul.Saw.Uses.Emit
[].Cycle.Add.10.Length.Emit
[1, 2, 3].Cycle.Item.Gt.1.Then.Item.Emit
Count := 0
4.Times.Count.Add.1.Into.Count
2.Times.Count.Gt.3.Then."twice".Emit
Saw.Times.1.Emit
Saw.Times.Length.Emit
2.Times.{ Index.As.Local.Outer. 2.Times.{ [Outer, Index] } }.Emit
Count.Gt.0.While.Count.Sub.1.Into.Count
Count.Emit
Shrinking := [1, 2, 3]
Shrinking.Cycle.{ Shrinking.Remove.Item }
Shrinking.Emit
[1, 2].Cycle.{ Item.Eq.1.Then."one" }.Emit
Find.Return.(Items).{ Items.Cycle.{ Item.Gt.5.Then.Item.Yield }. "none" }
[Find.[1, 6, 9], Find.[1]].Emit
Break
