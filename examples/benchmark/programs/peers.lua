-- The benchmark's algorithms whose numbers fit 64 bits: lua5.4 peers.lua NAME N
local function sum(n)
  local s, i = 0, 0
  while i < n do
    s = s + i
    i = i + 1
  end
  return s
end

local function nested(n)
  local s, i = 0, 1
  while i <= n do
    local j = 1
    while j <= n do
      if i % j == 0 then s = s + i // j else s = s + 1 end
      j = j + 1
    end
    i = i + 1
  end
  return s
end

local function fibonacci(n)
  if n < 2 then return n end
  return fibonacci(n - 1) + fibonacci(n - 2)
end

local algorithms = { sum = sum, nested = nested, fibonacci = fibonacci }
print(algorithms[arg[1]](math.tointeger(tonumber(arg[2]))))
