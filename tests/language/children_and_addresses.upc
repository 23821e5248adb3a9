Structure Crate @ 1.1 { }
Structure Stow @ 2.1 { Stow := {Argument.As.Subject.Child} }
Big := Crate.New
Big.Tag := "fragile"
Big.Inner := Crate.New
Big.Inner.Tag := "small"
Big : Weight = 3
[Big.Tag.Address, Big.Inner.Address, Big.Inner.Tag.Address, @4.1.1.2.1].Emit
Loose := Crate.New
Loose.Address.Emit
Big.Inner.Stow.Loose
[Loose.Address, Big.Inner.Loose.Identical.Loose].Emit
Big.Tag.Delete
Big.Note := 1
Big.Note.Address.Emit
// A child that is let go is still a row.
Big.Inner = Null
Crate.All.Cycle.Address.Emit
Clone := @4.1.2.DeepCopy
[Clone.Address, Clone.Loose.Address, Clone.Eq.@4.1.2].Emit
Scope(4.1) { First := Crate.New, Far @ 4.1.9 := "far" }
[First.Address, Far.Address].Emit
Stock := 5
Stock : Unit = "kg"
Stock = Stock.Add.1
[Stock, Stock.Unit, Stock.Address].Emit
Loose.Stow.@4.1.2
