import os
import subprocess
import sys
from pathlib import Path

import django
from django.test import SimpleTestCase


class UserModelTests(SimpleTestCase):
    def test_user_with_composite_key(self):
        folders = [Path(django.__file__).parents[1], Path(__file__).parent]
        command = [sys.executable, "-P", "-m", "django", "test", "accounts.scenario"]
        result = subprocess.run(
            [*command, "--settings=accounts.settings"],
            capture_output=True,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))},
            text=True,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("Ran 1 test", result.stderr)
