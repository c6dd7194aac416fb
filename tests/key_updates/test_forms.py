from django.forms import modelform_factory
from django.test import TestCase

from .models import Node


class ModelFormTests(TestCase):
    def test_choices_include_the_instance(self):
        node, other = Node.objects.create(code="a"), Node.objects.create(code="b")
        form_class = modelform_factory(Node, fields=["code", "links"])
        form_class({"code": "c", "links": ["a", "b"]}, instance=node).save()
        self.assertCountEqual(Node.objects.get(code="c").links.all(), [node, other])
