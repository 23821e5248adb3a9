Structure Lamp @ 1.1 { Lamp := Fitting. Lamp : Watts = 60. Lamp : Wick = True }
Old := Lamp.New.(Room = "hall")
Lamp.Evolve @ 1.2 { Lamp : Watts = 9. Lamp : Remove = Wick. Lamp : Scenes = [] }
Lamp.Evolve { Lamp : Smart }
Fresh := Lamp.New
[Old.Metadata, Fresh.Metadata].Emit
[Old.Is.Lamp, Fresh.Is.(Lamp.V1), Fresh.Is.Fitting, Lamp.All, Lamp.Version, Lamp.Lineage.Cycle.Address].Emit
Old.Migrate.(Lamp.V2)
Old.Scenes.Add."night"
[Old.Metadata, Old.Prototype.Successor.Version].Emit
Lamp.Evolve @ 1.2 { Lamp : Watts = 9. Lamp : Remove = Wick. Lamp : Scenes = [] }
Lamp.Version.Emit
Old.Migrate.(Number)
