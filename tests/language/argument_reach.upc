Structure Town @ 1.1 { Town := Place }
Hill := Town.New.(Name = "Hill", Size = 40, Lots = [3, [5, 8]], Length = 2)
Dale := Town.New.(Name = "Dale", Size = 15, Twin = Hill)
"to ".Join.Dale.Twin.Name.Upper.Emit
Hill.Size.Sub.Dale.Size.Div.5.Emit
1.Add.Hill.Lots.1.0.Emit
// A property wins over the verb of the same name.
1.Add.Hill.Length.Emit
Twice.Return.(N).{ N.Mul.2 }
1.Add.Twice.4.Emit
Twice.Twice.3.Emit
3.Twice.Twice.Emit
False.And.Nowhere.Deep.Not.Emit
Hill.Size.Try.Nowhere.Deep.Emit
Hill.Size.Try.Twice.(9).Emit
Hill.Depth.Try.Twice.(9).Emit
Hill.Depth.Try.Dale.Size.Add.1.Emit
Hill."Name".Emit
Row := 1
Hill.Lots.(Row).Emit
9.Into.Hill.Lots.1.1.Emit
Hill.Lots.(0) = "x"
Hill.Lots.Emit
// At the end of a path, a verb's name is a new property.
6.Into.Dale.Length
[Dale.Length, Dale.Name].Emit
1.Add.Hill.Lots.Length
