from django.urls import path

from orders.approving import views as approving
from orders.contacts import views as contacts
from orders.delivery import views as delivery
from orders.receiving import views as receiving

urlpatterns = [
    path("orders/", receiving.orders, name="orders"),
    path("orders/new/", receiving.receive, name="order-new"),
    path("orders/<int:pk>/", receiving.order, name="order"),
    path("orders/<int:pk>/edit/", receiving.receive, name="order-edit"),
    path("orders/<int:pk>/cancel/", receiving.cancel, name="order-cancel"),
    path("orders/<int:pk>/progress/", receiving.pdfs, name="order-pdfs"),
    path("orders/<int:pk>/receipt/", receiving.paper, {"name": "receipt"}, name="order-receipt"),
    path("orders/<int:pk>/tags/", receiving.paper, {"name": "tags"}, name="order-tags"),
    path("orders/<int:pk>/review/", approving.review, name="order-review"),
    path("orders/<int:pk>/zip/", delivery.files, {"name": "zip"}, name="order-zip"),
    path("orders/<int:pk>/print/", delivery.files, {"name": "print"}, name="order-print"),
    path("orders/<int:pk>/deliver/", delivery.deliver_order, name="order-deliver"),
    path("order-items/<int:pk>/open/", receiving.open_item, name="order-item-open"),
    path("order-items/<int:pk>/remove/", receiving.remove_item, name="order-item-remove"),
    path("t/<str:code>/", receiving.tag, name="order-tag"),
    path("certificates/<int:pk>/deliver/", delivery.deliver_certificate, name="certificate-deliver"),
    path("deliveries/<int:pk>/retry/", delivery.retry, name="delivery-retry"),
    path("deliveries/<int:pk>/settle/", delivery.settle, name="delivery-settle"),
    path("customers/<int:pk>/contacts/new/", contacts.add_contact, name="customer-contact-new"),
    path("contacts/<int:pk>/", contacts.edit_contact, name="contact-edit"),
]
