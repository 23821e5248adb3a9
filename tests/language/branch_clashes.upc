// A Structure that loses its Address moves if it has Instances, whichever side it is on.
Pets := Workspace.Branch.Create
Pets.With.{ "Structure Dog @ 1.1 { Dog : Sound = \"woof\" }".Eval. Rex := Dog.New }
"Structure Cat @ 1.1 { Cat : Sound = \"miaow\" }".Eval
Tom := Cat.New
Pets.Merge.(Prefer = "Ours")
[Tom.Sound, Rex.Sound, Cat.Address, Dog.Address].Emit

// Later merges, in both directions, find it where it went.
Pets.With.{ Fido := Dog.New }
Pets.Merge
[Fido.Sound, Dog.All.Length, Cat.All.Length].Emit
Pets.With.{ Spot := Dog.New. Workspace.Branch."main".Merge }
Pets.With.{ [Spot.Sound, Tom.Sound, Dog.All.Length, Dog.Address] }.Emit

// Its later versions follow it, and one that nothing needs is left behind.
Farm := Workspace.Branch.Create
Farm.With.{ "Structure Cow @ 2.5 { Cow : Legs = 4 }\nStructure Pig @ 2.7 { }".Eval }
"Structure Hen @ 2.5 { Hen : Legs = 2 }\nHen.Evolve @ 2.6 { Hen : Eggs = 1 }\nStructure Ram @ 2.7 { }".Eval
Dot := Hen.New
Farm.Merge.(Prefer = "Theirs")
[Dot.Legs, Dot.Eggs, Hen.Origin.Address, Cow.Address, Pig.Address, Ram.Try."no Ram"].Emit

// An assignment parked on a branch does not overwrite what the other side has set since.
Plan := Workspace.Branch.Create
Plan.With.{ Rent := Quote. Tom.Age = Quote. Rates := Quote }
Rent := 5
Tom.Age = 6
Plan.Merge
Quote := 1
[Rent, Tom.Age, Rates].Emit
Plan.Discard

// A diff names a new Instance once, and a Record's changes by field.
Setup := (Port = 80, Host = "a")
Tom.Diet = (Meals = 2, Kind = "dry")
Before := Workspace.State.Capture
Setup.Port = 443
Tom.Diet.Meals = 3
Kit := Cat.New
Before.Diff.(Workspace.Branch.Current).Cycle.{ Item.Emit }
