import assert from 'node:assert/strict';
import fc from 'fast-check';
import { newDraft } from '../../../src/draft/draft.ts';
import { afterEdit, afterLoad, afterSave, fingerprint, isOwnVersion } from '../../../src/webview/page-state.ts';
import { holds } from '../../support/properties.js';

const version = body => newDraft({ body });
const loaded = afterLoad({}, 'id', fingerprint(version('')));

describe("a form's state for a reload", () => {
  it('knows the stored draft for its own and has the last key, wherever the line is cut', () => {
    // Few different texts, so that a text often comes back, as it does with undo.
    const step = fc.constantFrom('type a', 'type b', 'type c', 'arrive', 'save', 'hear');
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), steps => {
      const [toHost, toPage] = [[], []];
      let [state, typed, inHost, inStore] = [loaded, version(''), version(''), version('')];
      for (const [what, text] of steps.map(one => one.split(' '))) {
        if (what === 'type') toHost.push((typed = version(text)));
        if (what === 'type') state = afterEdit(state, typed);
        if (what === 'arrive') inHost = toHost.shift() ?? inHost;
        if (what === 'save') toPage.push(fingerprint((inStore = inHost)));
        if (what === 'hear' && toPage.length > 0) state = afterSave(state, 'id', toPage.shift());
        assert.ok(isOwnVersion(state, inStore));
        assert.equal((state.unsaved ?? inStore).body, typed.body);
      }
    });
    holds(property, 2000);
  });

  it("does not take another window's text for its own", () => {
    assert.equal(isOwnVersion(afterEdit(loaded, version('Mine')), version('Theirs')), false);
  });

  it('keeps no text once that is stored, also while a text editor has the body', () => {
    const { body, ...fields } = version('In the editor');
    const state = afterSave(afterEdit(loaded, fields), 'id', fingerprint({ ...fields, body }));
    assert.deepEqual([state.unsaved, state.offered], [undefined, []]);
  });
});
