import os
import shutil
import subprocess
import sys

from recipes import typed_fields

FILES = {
    "mypy.ini": """
[mypy]
plugins = mypy_django_plugin.main
warn_unused_ignores = true
[mypy.plugins.django-stubs]
django_settings_module = settings
""",
    "settings.py": "INSTALLED_APPS = ['app']",
    "app/__init__.py": "",
    "app/models.py": """
from typing import assert_type

from django.db import models
from typed_fields import CompositeField, ForeignKey

class User(models.Model):
    key = CompositeField("tenant", "id", primary_key=True)
    tenant = models.IntegerField()
    id = models.IntegerField()

class Group(models.Model):
    pk = models.CompositePrimaryKey("tenant", "id")
    tenant = models.IntegerField()
    id = models.IntegerField()

class Post(models.Model):
    tenant = models.IntegerField()
    author = ForeignKey(User, models.CASCADE, enclosed_fields=("tenant", None))
    editor = ForeignKey(User, models.CASCADE, null=True, related_name="+")
    group = models.ForeignKey(Group, models.CASCADE)

def use(post: Post) -> None:
    assert_type(post.author, User)
    assert_type(post.editor, User | None)
    assert_type(post.group, Group)
    post.group_id  # type: ignore[attr-defined]
    Post.objects.filter(author=post.author, group__pk=post.group_pk)
    Post.objects.create(author=post.author, group=post.group)
    User.objects.get(key=post.author.key)
""",
}


def test_models_pass_mypy(tmp_path):
    (tmp_path / "app").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    shutil.copy(typed_fields.__file__, tmp_path)
    env = {**os.environ, "DJANGO_SETTINGS_MODULE": "settings"}
    subprocess.run(
        [sys.executable, "-m", "mypy", "app"], cwd=tmp_path, env=env, check=True
    )
