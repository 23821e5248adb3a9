1000000.Times.{ Index.Mul.2 }.Sum.Emit
