Structure Vessel @ 1.1 { Vessel : Must_Hold = {Self.Level.Gte.0} }
Structure Tank @ 1.1.1 {
    Tank := Vessel
    Tank : Must_Hold = [{Self.Level.Lte.(Self.Size)}, {Self.Valves.Length.Lte.2}, {Self.Spec.Bar.Lt.9}]
    Tank : Valves = []
}
T := Tank.New.(Level = 5, Size = 10, Spec = (Bar = 1))
T.Level = -1
T.Level = 11
T.Valves.Add."a".Add."b"
T.Valves.Add."c"
T.Spec.Bar = 9
Tank.New.(Level = "full")
[T.Level, T.Valves, T.Spec, Tank.All.Length].Emit

// Only the end of a statement counts.
Refill.Return.{ T.Level = 50. T.Size = 60 }
Refill
T.Level.Emit
{ T.Level = 61 }.Try.{ Stall.Reason }.Emit

// What is missing or Null is unknown, and passes.
Tank.New.(Level = 3).Level.Emit
T.Size = Null
T.Level = 99
T.Size = 98

// A woken statement or a watcher is undone alone.
T.Level = Loss.Mul.-1
Gauge := 0
Gauge.Watch.{ T.Level = That }
Loss := 4
Gauge = -2
[Loss, Gauge, T.Level].Emit

// A Local Instance is checked once something lasting holds it.
Keep.Return.{ Vessel.New.(Level = -7).As.Local.V. Kept := [V] }
Keep
Vessel.All.Length.Emit
