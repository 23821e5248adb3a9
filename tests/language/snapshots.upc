Structure Boat @ 1.1 { Boat : Cargo = [] }
Skua := Boat.New
Tern := Boat.New.(Crew = 2, Escort = Skua)
Launch := Tern.Snapshot.(Tag = "launch")
Tern.Crew = 3
Tern.Cargo.Add."rope"
Tern.Escort = Null
Tern.Dinghy := Boat.New
Voyage := Tern.Snapshot
Tern.Snapshots.Cycle.{ Item.Tag }.Emit
Launch.Diff.Voyage.Cycle.{ [Item.Object, Item.Property, Item.Was, Item.Now].Emit }

// Restoring gives copies, so the Snapshot can be used again. The child that it never had is let go.
Tern.Restore.Launch
Tern.Cargo.Add."tar"
[Tern.Crew, Tern.Cargo, Tern.Escort, Launch.Values.Cargo, Tern.Dinghy.Try."none"].Emit
Boat.All.Length.Emit
Launch.Diff.Tern.Length.Emit
Launch.Values.Cargo.Add.1.Try."frozen".Emit
Skua.Crew = 1
Skua.Restore.Launch.Try.{ Stall.Reason }.Emit
Voyage.Delete
Tern.Snapshots.Emit

// A function may still have one of these names.
Diff.Return.(A, B).{ "mine" }
Tern.Diff.Skua.Emit
