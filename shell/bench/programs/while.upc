I := 0
Total := 0
I.Lt.10000000.While.{
    Total = Total.Add.I
    I = I.Add.1
}
Total.Emit
