// Missing and Null properties are passed over; typos and other stalls are not.
Structure Boat @ 1.1 { Boat : Crew : Number }
Structure Ferry @ 1.1.1 { Ferry := Boat. Ferry : Port = "Bergen" }
Tern := Boat.New.(Port = "Cork", Crew = 3, Length = 9)
Gull := Ferry.New.(Crew = 12, Length = 60)
Skua := Boat.New.(Port = Null)
Auk := Boat.New.(Port = "Bergen", Crew = Null, Length = 7, Tender = Tern)

Boat.All.Where.(Port = "Bergen").Emit
Boat.All.Where.(Port = Null).Emit
Boat.All.Where.(Tender = Tern).Emit
Boat.All.Where.{ Item.Crew.Mul.2.Gt.5 }.Emit
Boat.All.Where.{ Item.Port.Starts_With."C" }.Emit
Boat.All.Where.{ Item.Tender.Crew.Eq.3 }.Emit
Boat.All.Where.Crew.Emit
Is_Big.Return.(Vessel).{ Vessel.Crew.Gt.10 }
Boat.All.Where.Is_Big.Emit
Boat.All.Sort_By.Crew.Descending.Emit
Boat.All.Sum.Length.Emit
Boat.All.Mean.{ Item.Crew.Add.1 }.Emit
Boat.All.Select.[Label, Tender.Port].Last.Emit
Boat.All.Where.(Port = "Lima").Select.[Tender].Emit
[1, Null, 3].Where.{ Item.Gt.1 }.Emit

Why.Return.(Query).{ Query.Eval.Try.{ [Stall.Reason, Stall.Suggestion] }.Emit }
Why."Boat.All.Where.(Prot = 1)"
Why."Boat.All.Where.{ Item.Tendr.Crew.Eq.3 }"
Why."Boat.All.Where.(Port = 1).Sort_By.Crw"
Why."Boat.All.Select.[Tender.Prot]"
Why."[(Ab = 1)].Group_By.Colour"
Why."Boat.All.Where.{ Item.Port.Gt.5 }"
Why."Boat.All.Where.{ Item.Crew.Gt.Nothing_Yet }"
Why."Boat.All.Sum"
Why."Boat.All.Take.-1"
Unknown := Null
Why."Boat.All.Take.2.Where.{ Item.Crew.Gt.Unknown }"

// What a rule derives is a key like any other.
?Small.Serves.?Large <- [?Large.Tender.?Small]
Boat.All.Where.{ Item.Serves }.Emit
Boat.All.Select.[Serves].First.Emit
