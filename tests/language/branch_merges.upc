Structure Boat @ 1.1 {
    Boat : Cargo = []
    Boat : Must_Hold = {Self.Cargo.Length.Lte.3}
}
Tern := Boat.New.(Crew = 2)
Tern.Crew.Gt.4.Watch.{ "crowded".Emit }
Log := [Bell.Name]
Refit := Workspace.Branch.Create

// What a merge brings wakes statements, and drops the assignments that it makes stale.
Refit.With.{ Mast := 12. Flag := "red". Sail := Cloth.Mul.2 }
Mast.Mul.2.Emit
Flag := Dye
Cloth := 10
Refit.Merge
Dye := "blue"
[Flag, Sail].Emit

// A statement that both sides run counts once, and a watcher that fired there does not fire again.
Refit.With.{ Bell := (Name = "ding"). Tern.Crew = 5 }
Bell := (Name = "ding")
Refit.Merge
Log.Emit

// Constraints hold on a Branch, and for what two valid sides add up to.
Refit.With.{ 4.Times.{ Tern.Cargo.Add.Index } }
Refit.With.{ Tern.Cargo.Add."rope". Tern.Cargo.Add."tar" }
Tern.Cargo.Add."oars".Add."nets"
Refit.Merge.Try."too heavy".Emit
Tern.Cargo.Remove."nets"

// Try takes a merge back, so that it can be made again.
{ Refit.Merge. Missing }.Try
Tern.Cargo.Emit
Refit.With.{ Tern.Crew = 6 }
Tern.Crew = 9
Refit.Conflicts.Emit
Refit.Merge
Refit.Merge.(Prefer = "Both")
Refit.Merge.(Prefer = "Theirs")
[Tern.Crew, Tern.Cargo].Emit

// A restore brings back a parked statement, which wakes a second time.
Berth := Harbour.Add.1
Before := Workspace.State.Capture
Harbour := 1
Before.Restore
Berth.Try."waiting".Emit
Harbour := 5
Berth.Emit
