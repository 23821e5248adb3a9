Total.Return.(N).{ 0.As.Local.Sum. N.Times.{ Sum = Sum.Add.Index }. (Sum = Sum, Of = [N]) }
[Total.20000, Total.30000, Total.10].Parallel.Emit
Base := 1
Bump.Return.{ Total.20000. Base = Base.Add.1 }
[Bump, Base.Mul.10, "in order".Emit].Parallel.Emit
Over.Return.(Items).{ [Total.(Items.0).Sum, Items].Parallel }
Given := Over.[20000, 2]
Given.Emit
Structure Tank @ 1.1 { Tank : Level = 0 }
Main := Tank.New
Fill.Return.(N).{ Main.Level.Add.N.Into.Main.Level }
[Fill.1, Fill.2].Parallel
Main.Level.Emit
