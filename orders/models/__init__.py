from orders.models.contact import Contact
from orders.models.delivery import Delivery, Enclosure
from orders.models.order import Order, OrderItem

__all__ = ["Contact", "Delivery", "Enclosure", "Order", "OrderItem"]
