local items, total = {}, 0
for index = 0, 999999 do items[index + 1] = index * 2 end
for index = 1, #items do total = total + items[index] end
print(total)
