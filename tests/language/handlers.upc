Structure Bill @ 1.1 { }
B := Bill.New.(Net = 10)
Log := []
Gross.Return.(Of).{ Log.Add."began". Of.Net.Add.(Of.Tax).Add.Tip }

// Nothing is undone or repeated, and the block runs for each stall.
Gross.(B).Handle.{ Log.Add.(Stall.Missing). 1.Resume }.Emit
Log.Emit

// Inner handlers come first, and one that declines passes it on.
Gross.(B).Handle.{ Stall.Missing.Eq."Tax".Then.2.Resume }.Handle.{ 30.Resume }.Emit
Gross.(B).Handle.{ "seen".Emit }.Try."travelled on".Emit
Log.Length.Emit

// A Try inside takes its own stalls. A stall in a handler goes to the handlers outside it.
Absent.Try.5.Handle.{ 6.Resume }.Emit
Absent.Handle.{ Other.Add.1.Resume }.Handle.{ 7.Resume }.Emit
[4, 0, 2].Cycle.{ 8.Div.Item }.Handle.{ Null.Resume }.Emit
Each.Return.(Fill).{ [1, 2].Cycle.{ Item.Add.Gap }.Handle.{ Fill.Resume } }
Each.(10).Emit

// Run for effect, the work carries on and nothing parks.
Steps.Return.{ First.Emit. Second.Emit }
Steps.Handle.{ Stall.Missing.Resume }
Deep.Return.(N).{ N.Eq.0.Then.Bottom.Else.(Deep.(N.Sub.1)) }
Deep.(500).Handle.{ "bottom".Resume }.Emit

// A statement that parks keeps its handler.
Late.Add.Spare.Handle.{ Stall.Missing.Eq."Spare".Then.1.Resume }.Emit
Late := 1
3.Resume
Null.Must."halts are not handled".Handle.{ 1.Resume }
