?A.Route.?B <- [?A.Road.?B]
?A.Route.?C <- [?A.Route.?B, ?B.Road.?C]
"Ferry".Serves.?P <- [?P.Is.Port]

Structure Town @ 1.1 { Town := Place. Town : Country = "NO". Town : Big = {Self.People.Gt.50} }
Structure Port @ 1.1.1 { Port := Town }
Structure Road @ 2.1 { Road : Symmetric }
Structure Capital @ 2.2 { Capital : Inverse = Capital_Of }
Alta := Town.New.(People = 20)
Bodo := Port.New.(People = 53, Road = [Alta, Alta])
Moss := Port.New.(People = 50.0, Road = Bodo)
Lund := Town.New.(Country = "SE", Road = Null)
Lund : Seat
North := Town.New.(Capital = Bodo, Country = Null)

Alta.Route.Emit
[Alta.Route.Moss, Alta.Route.Lund, Alta.Route.0, Lund.Route, Alta.Road, Bodo.Capital_Of].Emit
Alta.Capital_Of.Try."none".Emit
Match.[?T.Country."NO"].Cycle.T.Emit
Match.[?T.Is.Town, ?T.Is.Instance, Not.[?T.Route.?Any]].Cycle.T.Emit
Match.[?T.Big].Emit
Match.[?T.People.50].Emit
Match.[Moss.Is.?Kind].Cycle.Kind.Emit
Match.[?T.Is.Seat].Emit
[Match.[Alta.Route.Moss], Match.[Alta.Route.Lund]].Emit
"Ferry".Serves.Emit

Over.Return.(Start, Least).{ Match.[Start.Route.?To, {?To.People.Gte.Least}, ?To.People.(Least.Add.3)] }
Over.(Alta, 50).Emit

// A deleted Instance is no answer.
Bodo.Delete
Moss.Route.Emit

// A question waits on what it looked for, and a watcher on what it read.
Match.[Hell.Route.?To].Cycle.To.Emit
Match.[?T.People.?N, {?N.Lt.Small}].Cycle.T.Emit
Hell := Town.New.(Road = [Lund])
Small := 30
Alta.Route.Length.Watch.{ "Alta reaches ".Join.That.Emit }
Hell.Road.Add.Alta
Lund.Road = Moss

Match.[{?N.Gt.1}]
Structure Near @ 2.3 { Near := {Subject.Eq.Argument} }
Match.[?A.Near.?B]
Match.Return.(Items).{ Items.Length }
Match.[7, 8].Emit
Match.[?T.People.20].Emit
