Structure Boat @ 1.1 { Boat : Cargo = [] }
Tern := Boat.New.(Crew = 2)
Refit := Workspace.Branch.Create

// Every way out of a block comes home, and all but a stall keep the work.
Leave.Return.{ Refit.With.{ Tern.Cargo.Add."rope". Tern.Cargo.Yield }. "not reached" }
Leave.Emit
5.Times.{ Refit.With.{ Tern.Crew = Index. Index.Eq.3.Then.Break } }
Refit.With.{ Tern.Crew = 99. Missing }.Try
Refit.With.{ Tern.Crew = 98. Null.Must }.Try
[Workspace.Branch.Current, Tern.Crew, Tern.Cargo, Refit.With.{ Tern.Crew }].Emit

// A List comes out as a copy, and an Instance as itself.
Load := Refit.With.{ Tern.Cargo }
Load.Add."tar"
[Load, Refit.With.{ Tern.Cargo }, Refit.With.{ Tern }.Crew].Emit
Refit.With.{ Skua := Boat.New.(Crew = 5) }.Crew.Try."absent here".Emit

// A line parks on the Branch and wakes there, whatever main does.
Refit.With.{ Tern.Speed = Wind.Mul.2. Gust.Emit }
[Refit.Failed, Refit.Succeeded].Emit
Gust := "gust on main"
Refit.With.{ Wind := 4. Gust := "gust on Refit" }
[Refit.Succeeded, Refit.With.{ Tern.Speed }].Emit

// A statement that needs a value from a Branch waits for that Branch.
Refit.With.{ Tide }.Emit
Refit.With.{ Tide := "high" }

// A block that goes home again changes home.
Refit.With.{ Workspace.Branch."main".With.{ Tern.Crew = 7 } }
Tern.Crew.Emit

// The past is read, never written, and nothing parks in it.
Noon := Workspace.State.Capture
Tern.Crew = 8
Noon.With.{ [Tern.Crew, Refit.With.{ Tern.Crew }] }.Emit
Noon.With.{ Tern.Crew = 0 }
Noon.With.{ Refit.With.{ Tern.Crew = 0 } }
Noon.With.{ Refit.Discard }
Noon.With.{ Dusk.Emit }
[Tern.Crew, Refit.With.{ Tern.Crew }].Emit
[Noon.With.{ Tern.Crew }.Try.0, Refit.With.{ Tern.Crew }.Try.0].Parallel.Emit
