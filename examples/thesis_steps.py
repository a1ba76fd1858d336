"""Watch one small case of each chapter of the thesis, step by step."""

from fractions import Fraction

from brickwork import Program, theory


def show(result: theory.ExactResult, *names: str) -> None:
    for step in result.trace:
        if step.name in names:
            print(step)
    print(
        f"{result.status}: {result.objective}, in {result.rounds} rounds and {result.operations} operations"
    )


print("Chapter 1: a table for each variable of a constraint problem on a path (Thm 1.7)")
unequal = [(0, 1, lambda a, b: abs(a - b)), (1, 2, lambda a, b: abs(a - 2 * b))]
print("revenue and labels:", theory.solve_vcsp([range(3)] * 3, unequal, trace=print))

print("\nChapter 2: the prices of the linking row, then tables in ever wider windows (Thm 2.1, 2.11)")
rows = [[3, 5, 4, 7, 2, 6], [1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]]
bricks = Program([4, 9, 5, 13, 3, 8], rows, [44, 3, 3, 3], [44, 3, 3, 3], integer=True)
show(theory.solve_by_proximity(bricks), "prices", "tables", "radius")

print("\nChapter 2: down the faces of a brick's integer hull (Lem. 2.7)")
polygon = Program([0, 0], [[5, 4], [3, 4]], row_upper=[27, 16], upper=12, integer=True)
inside = [Fraction(10, 7), Fraction(20, 7)]
print("point:", theory.nearby_integer_point(polygon, inside, method="descent", trace=print))

print("\nChapter 3: each value within the radius of the relaxation's (Thm 3.6)")
scenarios = Program([14, 4, 5, 3], [[7, 3, 0, 0], [7, 0, 3, 0], [7, 0, 0, 3]], [20, 31, 45], integer=True)
show(theory.solve_by_enumeration(scenarios, radius=1, prune=False), "relaxation", "value", "beyond")

print("\nChapter 3: a common sum on a ray of the cones (Thm 3.7)")
multisets = [[[2, 0], [1, 2]] * 30, [[3, 1]] * 20 + [[3, 4]] * 10]
print("sum:", theory.common_sum(multisets, method="cones", trace=print)[0])

print("\nChapter 3: the proximity of 2x + 3y = 12, and what is proved of it")
print("measured:", theory.measured_proximity(Program([0, 0], [[2, 3]], 12, 12, integer=True)))
print("Lem. 3.12:", theory.column_proximity_bound([[2, 3]]))
print("Cor. 3.13:", theory.two_stage_proximity_bound(1, 1, 3))

print("\nChapter 4: a grid, and Baker's layers on a row of rectangles (Thm 4.1)")
boxes = [[0, 0, 3, 1], [4, 0, 7, 1], [8, 0, 11, 1], [12, 0, 15, 1], [2, 0, 5, 1]]
print("rows:", theory.disjoint_rectangles(boxes, [5, 4, 4, 3, 5], k=4, epsilon=0.7, trace=print))

print("\nChapter 4: ever finer grids for segments (Thm 4.9)")
comb = [[0, 1, 4, 1], [1, 0, 1, 2], [3, 0, 3, 2]]
print("rows:", theory.disjoint_segments(comb, [3, 2, 2], k=2, trace=print))

print("\nChapter 5: three independent sets among 30 segments (Thm 5.1, 5.2)")
print("rows:", theory.triangle_free_independent_set(theory.extremal_segments_of_size(30), trace=print))
