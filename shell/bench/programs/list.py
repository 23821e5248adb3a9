items = [index * 2 for index in range(1_000_000)]
print(sum(items))
