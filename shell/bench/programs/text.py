print(len(",".join([f"w{index}" for index in range(1_000_000)]).split(",")))
