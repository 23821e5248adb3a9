Structure Ship @ 1.1 { }
Structure Port @ 1.2 { }
Structure Crate @ 1.3 {
    Crate : Must_Hold = {Self.Fits.And.(Self.Tons.Lte.Legal_Limit)}
    Crate : Fits = {Self.Tons.Lte.(Self.Ship.Port.Crane)}
}
Legal_Limit := 30
Quay := Port.New.(Crane = 20)
Tern := Ship.New.(Port = Quay)
Box := Crate.New.(Tons = 15, Ship = Tern)
Quay.Crane = 10
Tern.Port = Port.New.(Crane = 5)
Legal_Limit = 12
Quay.Crane = 16
[Quay.Crane, Tern.Port, Legal_Limit, Port.All.Length].Emit

// A parent that is declared later holds for the Instances there already.
Structure Barge @ 1.4 { Barge := Craft }
Old := Barge.New.(Draught = 9)
Declare.Return.{ Structure Craft @ 1.5 { Craft : Must_Hold = {Self.Draught.Lt.5} } }
Declare
Old.Draught = 2
Declare
Old.Draught = 6

Port.Evolve { Port : Must_Hold = {Self.Crane.Gt.100} }
Quay.Migrate.(Port.V2).Try."too small".Emit
Quay.Prototype.Version.Emit
