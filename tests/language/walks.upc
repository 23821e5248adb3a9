// Walks end on cycles, see through Lists and Records, and pass over what is deleted.
Structure Town @ 1.1 { Town := Place }
Structure Port @ 1.1.1 { Port := Town. Port : Needs = [Harbour, Road] }
Structure Harbour @ 1.2 { Harbour : Part_Of = Coast }
Structure Coast @ 1.3 { Coast : Part_Of = Land }
Ayr := Port.New
Bude := Town.New.(Next = Ayr)
Cray := Town.New.(Next = Bude)
Deal := Town.New
Ayr.Next = Cray
Ayr.Reach.Next.Emit
Ayr.Reach.Nxt.Try.{ Stall.Suggestion }.Emit
Deal.Reach.Next.Emit
Ayr.Roads = [(To = Deal, Km = 50), (To = Bude, Km = 10)]
Bude.Roads = [(To = Deal, Km = 15), (To = Ayr, Km = 10)]
Ayr.Path_To.Deal.Emit
Ayr.Path_To.(Deal, Via = Roads, Weight = Km).Emit
Ayr.Path_To.(Bude, Via = Next).Emit
Ayr.Path_To.(Deal, Via = Roads, Weight = Miles).Try.{ Stall.Reason }.Emit
Ayr.Path_To.(Deal, Weight = { -1 }).Try.{ Stall.Suggestion }.Emit
Ayr.Path_To.Ayr.Emit
Deal.Path_To.Ayr.Emit
Favourites := [Deal]
Deal.Referrers.Emit
Cray.Delete
Bude.Reach.Next.Emit

Ayr.Quay := Harbour.New
Ayr.Quay.Depth := 6
Ayr.Quay.Owner := Ayr
[Ayr.Children, Ayr.Descendants].Emit
Ayr.Ancestors.Emit
Town.Ancestors.First.Kinds.Emit
Harbour.Reach.Part_Of.Emit
Harbour.Referrers.Emit
Port.Path_To.Coast.Emit
5.Children.Try.{ Stall.Reason }.Emit
