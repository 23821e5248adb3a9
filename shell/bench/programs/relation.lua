local Account = {}
Account.__index = Account
function Account:deposit(amount) self.balance = self.balance + amount end

local savings = setmetatable({ balance = 0 }, Account)
for index = 0, 999999 do savings:deposit(index) end
print(savings.balance)
