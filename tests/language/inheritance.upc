Structure Craft @ 1.1 {
    Craft : Mode = Strict
    Craft : Speed = 1
    Craft : Hold = (Crates = [])
    Scope { Hull := Part, Flag := "plain" }
}
Structure Boat @ 1.2 { Boat := Craft. Boat : Floats. Boat : Speed = 2 }
Structure Floats @ 1.3 { Floats : Wet = True. Floats : Speed = 9. Floats := Boat }
Structure Ferry @ 1.4 { Ferry := -> 1.2. Ferry : Route = Coast. Ferry : Pace = {Self.Speed.Mul.10} }
Structure Size @ 1.5 { Size := Number | Text }
One := Ferry.New
Two := Ferry.New.(Speed = 3)
[One.Speed, One.Wet, One.Pace, Two.Pace, One.Mode, Craft.Hull.Mode].Emit
[One.Is.Craft, One.Is.Floats, One.Is.Part, Craft.Hull.Is.Part, One.Is.Object, 3.Is.Size, True.Is.Size].Emit
One.Hold.Crates.Add.1
[One.Hold, Two.Hold].Emit
[One.Route, One.Route.Eq.Two.Route, Ferry.Prototype, Craft.Prototype].Emit
Coast := "now declared"
One.Route.Emit
Craft.Flag.Upper.Emit
One.Mode = Open
[One.Mode, Two.Mode.Eq."Strict", Then.Address, Math.Mode, Cycle.Item.Address, Add.Address].Emit
Raft := (Raft, 1.6, Craft)
Raft : Logs = 6
[Raft.Logs, Raft.Is.Craft, Raft.Metadata].Emit
