import re

from django.test import Client
from django.urls import reverse

from laboratory.models import Job
from laboratory.workers.services import run_here
from tests.support.smtp import text_of


def ask(email, **headers):
    return Client().post("/portal/sign-in/", {"email": email}, headers=headers)


def send_links():
    for job in Job.objects.filter(task="portal.link", status="pending"):
        run_here(job)


def path_in(mail):
    return re.search(r"/portal/sign-in/\S+", text_of(mail))[0]


def link_for(email, postbox):
    before = len(postbox)
    ask(email)
    send_links()
    (mail,) = postbox[before:]
    return path_in(mail)


def address(name, contact, *arguments):
    return reverse(f"portal-{name}", args=[contact.customer_id, *arguments])
