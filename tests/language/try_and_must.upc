Purse := 10
Pay.Return.{ Purse.Sub.4.Into.Purse. Shop.Till.Add.4 }
Pay.Try.{ [Stall.Missing, Stall.Expression, Stall.Mode, Purse].Emit }
[Pay.Succeeded, Pay.Failed].Emit
Stall."by choice".Try.{ Stall.Reason }.Emit
0.Assert."zero".Try.{ Stall.Reason }.Emit
Nowhere.Try.Elsewhere.Try."outer".Emit
"kept".Must."unused".Emit
Inner.Return.{ Purse.Owner.Must."who owns it?" }
Outer.Return.{ Inner. 1 }
Outer
"not reached".Emit
