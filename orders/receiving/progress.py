"""How far orders have come. Nothing here writes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from orders.models import Order, OrderItem

Stage = OrderItem.Stage


@dataclass(frozen=True)
class Progress:
    stages: Counter[Stage]

    @classmethod
    def of(cls, items: Iterable[OrderItem]) -> "Progress":
        return cls(Counter(item.stage for item in items))

    @property
    def total(self) -> int:
        return self.stages.total()

    @property
    def issued(self) -> int:
        return self.stages[Stage.ISSUED] + self.stages[Stage.DELIVERED]

    @property
    def in_review(self) -> int:
        return self.stages[Stage.IN_REVIEW]

    @property
    def undelivered(self) -> int:
        return self.stages[Stage.ISSUED]

    @property
    def parts(self) -> list[tuple[Stage, int]]:
        return [(stage, self.stages[stage]) for stage in Stage if self.stages[stage]]


def with_progress(orders: Sequence[Order]) -> list[tuple[Order, Progress]]:
    """In one query."""
    items: dict[int, list[OrderItem]] = {order.pk: [] for order in orders}
    for item in OrderItem.objects.with_stage().filter(order__in=items).order_by().only("order"):
        items[item.order_id].append(item)
    return [(order, Progress.of(items[order.pk])) for order in orders]


def next_item(item: OrderItem, stage: Stage) -> OrderItem | None:
    """The next of its order at this stage, going round to the first."""
    others = item.order.items.with_stage().filter(session__status=stage).exclude(pk=item.pk)
    return others.filter(position__gt=item.position).first() or others.first()
