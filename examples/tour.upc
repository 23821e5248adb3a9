// A quick tour. Run it with: uypo run examples/tour.upc

// A Structure describes a kind of thing, at an Address of its own.
Structure Book @ 1.1 {
    Book := Publication
    Book : Pages = Null
    Book : Tags = []
}

// A Relation is a verb.
Structure Evenings @ 2.1 {
    Evenings := {Subject.Pages.Div.Pages_Per_Evening.Ceil}
    Evenings : Subject : Book
}

// Instances hold the data. With --db they are still there tomorrow.
Atlas := Book.New.(Title = "Atlas of Rivers", Pages = 412, Shelf = "hall")
Guide := Book.New.(Title = "A Field Guide to Moss", Pages = 96, Shelf = "study")
Almanac := Book.New.(Title = "Tide Almanac", Pages = 240, Shelf = "hall")
Atlas.Tags.Add."maps"

// The dot reads properties and applies verbs, from left to right.
Guide.Title.Upper.Emit
Atlas.Is.Publication.Emit

// Queries are chains too.
Book.All.Where.(Shelf = "hall").Sort_By.Pages.Cycle.Title.Emit
Book.All.Cycle.Pages.Sum.Emit

// Nothing says how fast we read, so this line stalls. The next one runs all the same.
"The atlas takes {} evenings".Format.(Atlas.Evenings).Emit
"Still waiting for the reading speed".Emit

// The stalled line wakes when what it lacked arrives.
Pages_Per_Evening := 30

// A branch tries something without touching the rest, until it is merged.
Tidy := Workspace.Branch.Create
Tidy.With.{ Atlas.Shelf = "study" }
Atlas.Shelf.Emit
Tidy.Merge
Atlas.Shelf.Emit
