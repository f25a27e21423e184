import assert from 'node:assert/strict';
import path from 'node:path';
import { realExecutable } from '../../support/editor/launchers.js';
import { scratch } from '../../support/scratch.js';

describe('the tests’ desktop editor', () => {
  it('is the program that a macOS bundle names, and elsewhere the one that was downloaded', () => {
    const info = '<dict>\n\t<key>CFBundleExecutable</key>\n\t<string>Code</string>\n</dict>';
    const programs = path.join(scratch({ 'Contents/Info.plist': info }), 'Contents/MacOS');
    assert.equal(realExecutable(path.join(programs, 'Electron')), path.join(programs, 'Code'));
    const onLinux = path.join(scratch(), 'vscode/code');
    assert.equal(realExecutable(onLinux), onLinux);
  });
});
