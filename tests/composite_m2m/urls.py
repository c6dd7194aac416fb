from django.contrib.auth import views
from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("me/", lambda request: HttpResponse(str(request.user.pk))),
    path(
        "reset/<uidb64>/<token>/",
        views.PasswordResetConfirmView.as_view(success_url="/me/"),
        name="password_reset_confirm",
    ),
    path("login/", views.LoginView.as_view(), name="login"),
]
