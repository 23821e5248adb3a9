Fib.Return.(N).{ N.Lt.2.Then.N.Else.Fib.(N.Sub.1).Add.(Fib.(N.Sub.2)) }
[Fib.32, Fib.32].Emit
