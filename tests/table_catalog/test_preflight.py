from django.db import connection

from .test_plans import PlanTestCase


class PreflightTests(PlanTestCase):
    def test_obstacles(self):
        def get_obstacles():
            editor = connection.schema_editor()
            return editor.key_preflight_class(editor, self.plan).get_obstacles()

        self.assertEqual(get_obstacles(), [])
        with connection.cursor() as cursor:
            cursor.execute("CREATE INDEX cm_mine ON cma_post (id, author_id)")
        (obstacle,) = get_obstacles()
        self.assertIn("cma_post: the index cm_mine uses author_id", obstacle)
