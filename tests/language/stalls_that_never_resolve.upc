Structure Flag @ 1.1 { Flag : Colours = ["red"] }
Flag.Colours.Add."blue"
Flag.Size = 1
3.Into.Flag
Flag.Delete
Flag : Colours = ["red"]
Interpreter.Max_Depth = 50
Sink.Return.{ Sink.Add.1 }
Sink
Interpreter.Max_Iterations = 500
Spin.Return.{ Spin }
Spin
Grow := "x"
True.While.{ Grow = Grow.Join.Grow }
Grow.Emit
9.Pow.(10.Pow.9)
"still running".Emit
