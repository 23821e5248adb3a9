// A monthly budget, and two what-ifs tried on Branches of it. One is merged and the other dropped.
//
//   uypo run examples/budget.upc

Structure Cost @ 1.1 {
    Cost : Must_Hold = {Self.Monthly.Gte.0}
}

Income := 3200
Rent := Cost.New.(Monthly = 1250)
Food := Cost.New.(Monthly = 480)
Travel := Cost.New.(Monthly = 310)

Left.Return.{
    Income.As.Local.Remaining
    Cost.All.Cycle.{ Remaining = Remaining.Sub.Item.Monthly }
    Remaining
}

Report.Return.(Title, Amount).{ [Title, Amount].Join.": ".Emit }

January := Workspace.State.Capture
Report.("Left in January", Left)

// What if we moved into town? The rent rises, and the season ticket goes.
Move := Workspace.Branch.Create
Move.With.{
    Rent.Monthly = 1420
    Travel.Monthly = 40
}

// What if we bought a car instead?
Drive := Workspace.Branch.Create
Drive.With.{
    Travel.Monthly = 120
    Car := Cost.New.(Monthly = 390)
}

// Life goes on meanwhile, and each what-if takes in the news.
Food.Monthly = 510
[Move, Drive].Cycle.{
    Item.With.{ Workspace.Branch."main".Merge }
    Report.(["Left with", Item.Name].Join." ", Item.With.{ Left })
}

// The fare goes up too, which is something that Move also changed.
Travel.Monthly = 330
Move.Conflicts.Cycle.{
    ["Conflict at", Item.Object, Item.Property, "between", Item.Ours, "and", Item.Theirs].Join." ".Emit
}

Move.Merge.(Prefer = "Theirs")
Move.Discard
Drive.Discard

"Since January:".Emit
January.Diff.(Workspace.Branch.Current).Cycle.{
    [" ", Item.Object, "went from", Item.Was, "to", Item.Now].Join." ".Emit
}
Report.("Left now", Left)
Report.("Left in January, still", January.With.{ Left })
