from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from laboratory.accounts import passwords, sign_in
from laboratory.accounts import views as accounts
from laboratory.administration import views as administration
from laboratory.audit.views import trail
from laboratory.pages import needs_no_role
from laboratory.tokens import views as tokens

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", sign_in.code, name="sign-in-code"),
    # Open, since a sign-in that has expired on site would otherwise have to be renewed in order to end it.
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("password/", passwords.forgotten, name="password-forgotten"),
    path("password/<uidb64>/<token>/", passwords.ChooseNewPassword.as_view(), name="password-new"),
    path("account/", needs_no_role(accounts.account), name="account"),
    path("account/password/", needs_no_role(passwords.change), name="password-change"),
    path("account/second-factor/", needs_no_role(accounts.second_factor), name="second-factor"),
    path("tokens/", needs_no_role(tokens.tokens), name="tokens"),
    path("tokens/<int:pk>/revoke/", needs_no_role(tokens.revoke), name="token-revoke"),
    path("setup/", administration.setup, name="setup"),
    path("laboratory/", administration.profile, name="laboratory"),
    path("staff/", administration.staff, name="staff"),
    path("staff/new/", administration.new_staff, name="staff-new"),
    path("staff/<int:pk>/", administration.edit_staff, name="staff-edit"),
    path("staff/<int:pk>/access/", administration.restore_access, name="staff-access"),
    path("audit/", trail, name="audit"),
]
