Structure Bin @ 1.1 { Bin : Parts = [] }

// A chain that stalls has no value yet. The same watcher is stored once.
Heat.Gt.30.Watch.{ "hot: ".Join.That.Emit }
Heat.Gt.30.Watch.{ "hot: ".Join.That.Emit }
Heat := 10
Heat = 20
Heat = 40
Flicker.Return.{ Heat = 0. Heat = 50 }
Flicker
{ Heat = 0. 1.Div.0 }.Try

// Lists, new Instances, and Locals that it captured.
Follow.Return.(It_Is, Name).{ It_Is.Parts.Length.Watch.{ Name.Join.That.Emit } }
A := Bin.New
B := Bin.New
Follow.(A, "a")
Follow.(B, "b")
A.Parts.Add.1
B.Parts = [1, 2]
B.Parts.Add.3
Bin.All.Length.Watch.{ "bins: ".Join.That.Emit }
Bin.New
A.Delete

// One made in the statement that made its List, and one whose value changes later in its own statement.
Start.Return.{ Queue := []. Queue.Watch.{ That.Emit }. Queue.Add."early" }
Start
Queue.Add."late"

// What it reads may change with its value.
Side := True
Left := 1
Right := 1
(Side.Then.Left.Else.Right).Watch.{ "side: ".Join.That.Emit }
Side = False
Left = 2
Right = 3

// A cascade settles, and one that does not is undone.
Count := 0
Count.Watch.{ Count.Lt.5.Then.{ Count = Count.Add.1 } }
Count = 1
Count.Emit
Ping := 0
Pong := 0
Ping.Watch.{ Pong = Ping.Add.1 }
Pong.Watch.{ Ping = Pong.Add.1 }
Ping = 1
[Ping, Pong].Emit

// A block that stalls parks its line, and one that halts is undone and reported.
Bell := 0
Bell.Watch.{ Tune.Emit }
Bell.Watch.{ Rung := True. Null.Must."cracked" }
Bell.Watch.{ Break }
Bell = 1
Tune := "ding"
[Bell, Rung.Try].Emit

// A function that the chain calls is read too. Its effects count only when the watcher fires.
Calls := 0
Base := 1
Double.Return.{ Calls = Calls.Add.1. "called".Emit. Base.Mul.2 }
Double.Watch.{ "double: ".Join.That.Emit }
Base = 2
Calls.Emit
