from django.db import connection

from .test_plans import PlanTestCase


class ChangerTests(PlanTestCase):
    def test_both_ways(self):
        before = self.get_schema()
        for plan, key in [
            (self.plan, ["tenant", "code"]),
            (self.plan.reversed(), ["id"]),
        ]:
            with connection.schema_editor() as editor:
                editor.alter_keys(plan)
            self.assertEqual(self.get_schema()["cma_user"]["primary_key"], key)
            self.assertEqual(
                plan.new_apps.get_model("cma.Post").objects.get().author.code, 4
            )
        self.assertEqual(self.get_schema(), before)
