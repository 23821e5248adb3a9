1000000.Times.{ "w".Join.Index }.Join.",".Split.",".Length.Emit
