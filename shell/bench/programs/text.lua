local words, pieces = {}, {}
for index = 0, 999999 do words[index + 1] = "w" .. index end
for piece in table.concat(words, ","):gmatch("[^,]+") do pieces[#pieces + 1] = piece end
print(#pieces)
