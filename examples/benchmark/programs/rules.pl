% The same big-step rules as Prolog clauses, on a balanced-tree store: swipl -O rules.pl NAME N
% The two rules of `if` and of `while` share their guard, so that nothing is derived twice
% and a loop runs in constant space.
:- use_module(library(assoc)).
:- initialization(main, main).

value(num(N), _, N).
value(var(X), M, V) :- get_assoc(X, M, V).
value(arith(Op, A, B), M, N) :- value(A, M, U), value(B, M, V), apply_op(Op, U, V, N).
value(rel(Op, A, B), M, T) :- value(A, M, U), value(B, M, V), ( holds(Op, U, V) -> T = true ; T = false ).

apply_op(add, U, V, N) :- N is U + V.
apply_op(div, U, V, N) :- N is U // V.
apply_op(rem, U, V, N) :- N is U rem V.

holds(eq, U, V) :- U =:= V.
holds(lt, U, V) :- U < V.
holds(le, U, V) :- U =< V.

runs(assign(X, E), M, M1) :- value(E, M, V), put_assoc(X, M, V, M1).
runs(seq(C1, C2), M, M2) :- runs(C1, M, M1), runs(C2, M1, M2).
runs(if(B, C1, C2), M, M1) :- value(B, M, T), ( T == true -> runs(C1, M, M1) ; runs(C2, M, M1) ).
runs(while(B, C), M, M2) :- value(B, M, T), ( T == true -> runs(C, M, M1), runs(while(B, C), M1, M2) ; M2 = M ).

program(sum, seq(assign(s, num(0)), seq(assign(i, num(0)), Loop))) :-
    Loop = while(rel(lt, var(i), var(n)),
                 seq(assign(s, arith(add, var(s), var(i))), assign(i, arith(add, var(i), num(1))))).
program(nested, seq(assign(s, num(0)), seq(assign(i, num(1)), Outer))) :-
    Test = if(rel(eq, arith(rem, var(i), var(j)), num(0)),
              assign(s, arith(add, var(s), arith(div, var(i), var(j)))),
              assign(s, arith(add, var(s), num(1)))),
    Inner = while(rel(le, var(j), var(n)), seq(Test, assign(j, arith(add, var(j), num(1))))),
    Outer = while(rel(le, var(i), var(n)),
                  seq(assign(j, num(1)), seq(Inner, assign(i, arith(add, var(i), num(1)))))).

main([Name, Size]) :-
    atom_number(Size, N),
    program(Name, C),
    list_to_assoc([n-N], M),
    runs(C, M, M1),
    get_assoc(s, M1, S),
    writeln(S).
