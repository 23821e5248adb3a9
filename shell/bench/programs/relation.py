class Account:
    def __init__(self) -> None:
        self.balance = 0

    def deposit(self, amount: int) -> None:
        self.balance += amount


def main() -> None:
    savings = Account()
    for index in range(1_000_000):
        savings.deposit(index)
    print(savings.balance)


main()
