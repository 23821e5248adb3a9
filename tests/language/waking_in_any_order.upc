// Each line waits for the next.
Invoice.Emit
Invoice := Hours.Mul.Rate
Hours := 12
"rate still unknown".Emit
Rate := 80
