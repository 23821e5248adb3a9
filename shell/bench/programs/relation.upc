Structure Account @ 1.1 { Account : Balance = 0 }
Structure Deposit @ 2.1 {
    Deposit := {Subject.Balance = Subject.Balance.Add.Argument}
    Deposit : Subject : Account
}
Savings := Account.New
1000000.Times.{ Savings.Deposit.Index }
Savings.Balance.Emit
