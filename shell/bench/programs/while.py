i = 0
total = 0
while i < 10_000_000:
    total += i
    i += 1
print(total)
