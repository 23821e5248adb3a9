// An old wish never overwrites a newer fact.
Price := Cost.Mul.2
Price := 5
Cost := 100
Price.Emit
// One that reads its target is an update, and stays.
Stock := 1
Delivery.Add.Stock.Into.Stock
Stock = 10
Delivery := 3
Stock.Emit
// The newer of two wishes wins, whichever wakes first.
Size := Early
Size := Late
Early := 1
Size.Emit
Late := 2
Size.Emit
Mood := Old
Mood := New_Mood
New_Mood := "new"
Old := "old"
Mood.Emit
Structure Bin @ 1.1 { }
Left := Bin.New
Fill.Return.{
    Left.Level = 0
    Left.Level = Gauge
    Left.Other = Gauge
    Left.Level = 7
}
Fill
Gauge := 99
Left.Metadata.Emit
// However the target is reached.
Bins := [Bin.New, Bin.New]
Bin.All.Last.Level = Survey
Survey.Into.Bins.0.Level
Bins.0.Depth = Survey.Add.Bins.0.Level
Bins.Cycle.{ Item.Level = 1 }
Survey := 50
Bins.Cycle.Metadata.Emit
// An item of a List and a quoted name are targets too.
Shelves := [1, 2, [3]]
Shelves.0 = Restock
Shelves.1 = Restock
Restock.Into.Shelves.2.0
Left."Level" = Restock
Shelves.0 = 10
Shelves.2.0 = 30
Left.Level = 40
Restock := 0
[Shelves, Left.Level].Emit
