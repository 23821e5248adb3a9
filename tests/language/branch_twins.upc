// What a statement appends counts once when both sides run it, and what each adds by itself stays.
Log := []
Log.Add.Bonus
Side := Workspace.Branch.Create
Side.With.{ Bonus := 5 }
Side.With.{ Log.Add."theirs". Log.Add.7 }
Bonus := 5
Workspace.State.Capture
Log.Add.7
Side.Merge
Log.Emit

// A watcher or a parked statement that both sides store is stored once.
Stock := 10
Alarms := 0
Total := 0
Side.With.{ Workspace.Branch."main".Merge }
Stock.Watch.{ Alarms.Add.1.Into.Alarms }
Total.Add.Tip.Into.Total
Side.With.{
    Stock.Watch.{ Alarms.Add.1.Into.Alarms }
    Total.Add.Tip.Into.Total
}
Side.Merge
Stock = 9
Tip := 3
[Alarms, Total].Emit
Side.Discard

// Freezing on one side conflicts with a change on the other, at each level.
Structure Deed @ 1.1 { }
Farm := Deed.New.(Acres = 1, Heirs = ["Ida"])
Will := Workspace.Branch.Create
Will.With.{ Farm.Acres = 2. Farm.Heirs.Add."Li" }
Farm.Freeze
Will.Conflicts.Cycle.{ [Item.Property, Item.Reason].Emit }
Will.Merge.(Prefer = "Ours")
[Farm.Acres, Farm.Heirs, { Farm.Acres = 3 }.Eval.Try."frozen"].Emit
