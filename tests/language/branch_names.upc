// A Branch takes the first Label that it is bound to, however that is done.
Red := Workspace.Branch.Create
Green = Workspace.Branch.Create
Workspace.Branch.Create.As.Blue.Name.Emit
Workspace.Branch.Create.Into.Amber
Other := Red
Spaced := Workspace.Branch.Create."next year"
Held := [Workspace.Branch.Create]
Later := Held.0
Workspace.Branch.All.Emit
[Other.Name, Later.Name].Emit

// Names are shared, so a Branch knows its own and those made after it.
Red.With.{ [Red.Name, Amber.Name, Workspace.Branch.Current] }.Emit

// A Local gives its name only if that is free.
Fork.Return.{ Workspace.Branch.Create.As.Local.Scratch. Scratch.Name }
[Fork, Fork].Emit

Red := Workspace.Branch.Create
Workspace.Branch.Create."a~b"
Workspace.Branch."nowhere".Try.{ Stall.Reason }.Emit
Red.With.{ Red.Discard }
Red.With.{ Green.With.{ Red.Discard } }
Workspace.Branch."main".Discard

// A child outlives its parent, and a stale handle says what happened.
Red.With.{ Shade := 1. Pink := Workspace.Branch.Create }
Red.Discard
Pink.With.{ Shade }.Emit
Other.Merge

// Try takes back the making and the discarding of Branches.
{ Green.Discard. Violet := Workspace.Branch.Create. Missing }.Try
[Green.Name, Violet.Try."none"].Emit
