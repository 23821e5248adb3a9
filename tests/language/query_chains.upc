// Where a pipeline ends, and what it shares with the rest of the language.
[[3, 1], [9, 4, 6]].Cycle.Sort.First.Emit
[[3, 1], [9, 4, 6]].Cycle.Take.1.Flatten.Emit
[[3, 1], [9, 4, 6]].Cycle.Sum.Max.Emit
[[], []].Cycle.Mean.Emit
[2, 4].Sum.Div.2.Emit
["pear", "fig"].Sort_By.Length.Emit
[[9], [1, 2]].Sort_By.Sum.Emit
["3.Mul.3", "2"].Sort_By.Eval.Emit
[(A = 1, B = 2), (B = 2, A = 1.0)].Unique.Length.Emit
[[1, "b"], Null, "a", 2.5, True, [1]].Sort.Emit
Loop := [1]
Loop.Add.Loop
[Loop, Loop].Unique.Length.Emit
Step := 10
[1, 2, 3].Reduce.(Total, Next).{ Total.Mul.Step.Add.Next }.Emit
[].Reduce.(0, Add).Emit
[].Reduce.Add.Emit
[1, 2].Reduce.Neg.Try.{ Stall.Reason }.Emit

Structure Peg @ 1.1 { }
Red := Peg.New.(Hole = 1)
Blue := Peg.New.(Hole = 1)
Green := Peg.New.(Hole = 2)
Peg.All.Unique.Emit
Count.Return.{ Peg.New.(Hole = 1).As.Local.Spare. Peg.All.Where.(Hole = 1).Length }
[Count, Peg.All.Length].Emit
Pegs := Peg.All
Pegs.Add.5.Length.Emit
[Peg].Cycle.All.Length.Emit

// The choice is made before the first turn.
Peg.All.Where.(Hole = 1).Cycle.{ Blue.Hole = 9. Green.Hole = 1. Item.Emit }
Peg.All.Cycle.{ Item.Emit. Item.Identical.Red.Then.{ Blue.Delete. Peg.New } }

Structure Drop @ 2.1 { Drop := { "mine" }. Drop : Subject : List }
Peg.All.Where.(Hole = 1).Drop.Emit
// Sums stay exact past 64 bits and past the first value that is not whole.
[[9223372036854775807, 1, -1].Sum, [1, 2, 0.5, Null, 3].Sum, [1, 2, Null, 6].Mean].Emit
[",é,,b,".Split.",", "".Split.",", "a→b".Split."→"].Emit
