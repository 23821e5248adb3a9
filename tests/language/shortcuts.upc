// Work on whole Numbers takes a shortcut, which must give way wherever its guess stops holding.
Power.Return.(N).{ N.Eq.0.Then.1.Yield. Power.(N.Sub.1).Mul.2 }
[10, 62, 63, 70, 600].Cycle.{ Power.(Item).Mod.1000000007 }.Emit
Half.Return.(N).{ N.Div.2 }
[8, 7, 0.5, -9223372036854775808].Cycle.{ Half.(Item) }.Emit
Total := 0
[1, 2, 0.5, 4].Cycle.{ Total = Total.Add.Item }
Total.Emit
Bag := 1
3.Times.{ Bag.Add.Index. Index.Eq.1.Then.Bag = [] }
Bag.Emit
// What it changes is undone like anything else.
Cell := (Level = 0)
Seen := [9]
Turns := 0
{ 5.Times.{ Turns = Turns.Add.1. Cell.Level = Turns. Seen.Add.Turns }. Absent }.Try
[Turns, Cell, Seen].Emit
3.Times.{ Index.Eq.2.Then.Cell.Freeze. Cell.Level = Index }
Cell.Emit
// A Relation declared midway is seen at once.
Gap.Return.(A, B).{ A.Sub.B }
4.Times.{
    Index.Eq.3.Then.{ Structure Sub @ 2.1 { Sub := {"mine"}. Sub : Subject : Number. Sub : Binary } }
    Gap.(9, Index)
}.Emit
Interpreter.Max_Depth = 20
Deep.Return.(N).{ N.Eq.0.Then.0.Else.Deep.(N.Add.-1).Add.1 }
[5, 5, 19, 20].Cycle.{ Deep.(Item).Try."too deep" }.Emit
// So must a call of a Relation whose body is one shortcut.
Structure Tank @ 1.1 { Tank : Level = 0 }
Structure Fill @ 2.2 { Fill := {Subject.Level = Subject.Level.Add.Argument}. Fill : Argument : Number }
Structure Doubled @ 2.3 { Doubled := {Subject.Level.Mul.2} }
Big := Tank.New
Odd := Tank.New.(Doubled = "its own")
[1, 2, 3, 0.5, "x", 4].Cycle.{ Big.Fill.Item }
[Big, Big, Odd, Big].Cycle.{ Item.Doubled }.Emit
