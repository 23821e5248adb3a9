Structure Badge @ 1.1 {
    Badge : Must_Be_Unique = ["Code", "Holder"]
    Badge : On_Write = (Code = {Item.Trim})
}
Structure Visitor @ 1.1.1 {
    Visitor := Badge
    Visitor : On_Write = (Code = {"v-".Join.Item})
}
Structure Door @ 1.2 { }
Front := Door.New.(Code = "v-1")
A := Visitor.New.(Code = " 1 ")
B := Badge.New.(Code = "2", Holder = Front)
[A.Code, B.Code].Emit
C := Badge.New.(Code = "v-1 ")
A.Holder = Front
"3".Into.A.Code
A.Code.Emit
A.Copy.Try.{ Stall.Reason }.Emit

Swap.Return.{ B.Holder = Null. A.Holder = Front }
Swap
Badge.New.(Code = Null, Holder = Null)
Badge.New.(Code = Null, Holder = 2)
D := Badge.New.(Holder = 2.0)
B.Holder = [1]
E := Badge.New.(Holder = [1, 2])
B.Holder.Add.2
A.Delete
Badge.New.(Code = "v-3", Holder = Front)
Badge.All.Length.Emit

Wrong.Return.{ Structure Key @ 1.3 { Key : Must_Be_Unique = 5 } }
Wrong
Wrong.Return.{ Structure Key @ 1.3 { Key : On_Write = {Item} } }
Wrong
Wrong.Return.{ Structure Key @ 1.3 { Key : Must_Hold } }
Wrong
